<?xml version="1.0" encoding="UTF-8"?>
<KmsResponse xmlns="urn:3gpp:ns:mcsecKMSInterface:1.0"
 xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" Id="response" Version="1.0.0">
<UserUri>sip:mcptt@example.org</UserUri>
<KmsUri>kms.example.org</KmsUri>
<Time>2025-06-02T10:00:00</Time>
<ClientReqUrl>https://kms.example.org/keymanagement/identity/v1/keyprov</ClientReqUrl>
<KmsMessage>
<KmsKeyProv Version="1.0.0">
<KmsKeySet Version="1.1.0">
<KmsUri>kms.example.org</KmsUri>
<UserUri>sip:mcptt@example.org</UserUri>
<UserID>1bXI87CnGiFxowTxFcIA/JcXJdg+k7avSZVGHZzW/Ts=</UserID>
<ValidFrom>2025-05-05T00:00:00</ValidFrom>
<ValidTo>2025-06-03T23:59:59</ValidTo>
<KeyPeriodNo>1526</KeyPeriodNo>
<Revoked>false</Revoked>
<UserDecryptKey xsi:type="KeyContentType">047fd5e5ac7aaae73b842b34885b7b734d505597a63f3e5d813aaff91fa90032d862d5a48641a19b5911e6232ba5e73a91a9e5d23bd75c36f70632209f5b6110e00214ce9d369ae3813c8db401533d5d94fcadb164a00a7b93fb31834cea840845625a285c4f01ad133b64a47c7b18491dd3c29582faf39c0e1f34fb0e95a1250c4ea54152a97a8130d77749aabb1bab73ea3135ccf928d6f9d4e47240d3093c9752cfb8690b5e36a460aae3ab56033a6644157d179cedbb2bb7587a2a3c2b2ddcb1dee2dec182c78365ec10d367c3a2eebdfdaf7a0aee2ea475711a2f7ca02515e844f1d08882617f3406d5a5f4bb1f7708008a58edc46a455b55a6522aa3fd74</UserDecryptKey>
<UserSigningKeySSK xsi:type="KeyContentType">a1c95cd98495a25cc5fd7d14923eb93cda213d9396da57efbfe1787049e01bba</UserSigningKeySSK>
<UserPubTokenPVT xsi:type="KeyContentType">046106e75f6ca97ca0d2abe37a4402fbd32f65bc67bfb870eca013376165dbf3684960e818b02e7258b0bd6f60d761f5f2ee30c496ce1953d3ec0838dde1e58234</UserPubTokenPVT>
</KmsKeySet>
</KmsKeyProv>
</KmsMessage>
</KmsResponse>
