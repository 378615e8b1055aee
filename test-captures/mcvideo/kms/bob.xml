<?xml version="1.0" encoding="UTF-8"?>
<KmsResponse xmlns="urn:3gpp:ns:mcsecKMSInterface:1.0"
 xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" Id="response" Version="1.0.0">
<UserUri>sip:bob@example.org</UserUri>
<KmsUri>kms.example.org</KmsUri>
<Time>2025-06-02T10:00:00</Time>
<ClientReqUrl>https://kms.example.org/keymanagement/identity/v1/keyprov</ClientReqUrl>
<KmsMessage>
<KmsKeyProv Version="1.0.0">
<KmsKeySet Version="1.1.0">
<KmsUri>kms.example.org</KmsUri>
<UserUri>sip:bob@example.org</UserUri>
<UserID>HjhDoUA+nQiU8/iqXHvz7MUfYx74TDtZqzPR4ck7tCo=</UserID>
<ValidFrom>2025-05-05T00:00:00</ValidFrom>
<ValidTo>2025-06-03T23:59:59</ValidTo>
<KeyPeriodNo>1526</KeyPeriodNo>
<Revoked>false</Revoked>
<UserDecryptKey xsi:type="KeyContentType">047a9410bf400c9dc9b0aead3798a89c2ce9c6c0b688751dd1f7817b91c6a82ef8930efefc114ebc31cc86a89896bf0cd15c4d986fef39e385ff30fbda33a5175931f3a20c83fff6c46a5bd8189f45e9f6d4c6013390fe47a5c7cdacb97f697aac2c024253afeb7f44999d676685ecc2bdeb16939e72cf35a55b3fb52811e9b01055c58bba442264ecd6f033f1769ecbf85e9f7b75c9c90634b9cf8fa699baae5907fd182651fa61bbe9221fa6266a49f3f57911fe648c55bdd2aa3dda0e999e0f0dabc83ac687f91f007e51732876b7beaf18c5a5831421bc3b6e2438571ea312eb63694da1701e7f20d00729065bb5c7d0b8872644d89694f591f75227643a94</UserDecryptKey>
<UserSigningKeySSK xsi:type="KeyContentType">1efaf13f524e82a4beb4bd4e1f6de3b8a062e970fdd7ef9f78acd2623d060c2f</UserSigningKeySSK>
<UserPubTokenPVT xsi:type="KeyContentType">04ffaa3a86dac7f41daa5494d950a6d801672d682c0a0e70dfc1128538bb7ef32663ef7c64d60a3f3eb00924a31e9efcf625feca42287408fabf9142d477d849b9</UserPubTokenPVT>
</KmsKeySet>
</KmsKeyProv>
</KmsMessage>
</KmsResponse>
