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
<UserDecryptKey xsi:type="KeyContentType">047890026ecef3b2a5f1b9c89769b3239e8c98b62d55f3df652a74ee078d056497e11e46aa0b48d704a40d52a439496bf83ed42c1e34d4d02b265481e6d96ab24b6b911ccc2463c44f761107b555a9db8e7ea65082fec3ba7ea2eb7413902fbb52c962378a337c440ad4b40f167c723aea742feb3b412616df99db75b84c6c43d30bf5554947fdaff203242d40bf891ccfdca24df34aa51e07bcc11d2ce01e2e0774daf6561cc4867e6b033b50bea4819198febef2f77c1e9843787a0619ff9222cf02facd2341b5faa3559c2673c617bd627aa63aa65225e52286fb83c798ad1285cc9e62437225c5794ed220717ea3d90cc10b67eeada33b0c5b28351e0b00e3</UserDecryptKey>
<UserSigningKeySSK xsi:type="KeyContentType">01523fc51cad65759604554da3b66ee003727729bca5c43f0de196bcbfd1b3bd</UserSigningKeySSK>
<UserPubTokenPVT xsi:type="KeyContentType">0473155ea12ed6c72812c7f67217f2cb560e7263cb34e483657e079ee1079b0c63e191988658b6d26962f24eb251f145c089ed13959f48e3ca69fcb331004c1d0e</UserPubTokenPVT>
</KmsKeySet>
</KmsKeyProv>
</KmsMessage>
</KmsResponse>
