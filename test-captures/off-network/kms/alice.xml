<?xml version="1.0" encoding="UTF-8"?>
<KmsResponse xmlns="urn:3gpp:ns:mcsecKMSInterface:1.0"
 xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" Id="response" Version="1.0.0">
<UserUri>sip:alice@example.org</UserUri>
<KmsUri>kms.example.org</KmsUri>
<Time>2025-06-02T10:00:00</Time>
<ClientReqUrl>https://kms.example.org/keymanagement/identity/v1/keyprov</ClientReqUrl>
<KmsMessage>
<KmsKeyProv Version="1.0.0">
<KmsKeySet Version="1.1.0">
<KmsUri>kms.example.org</KmsUri>
<UserUri>sip:alice@example.org</UserUri>
<UserID>J85VbRvOEor1FsqcMU9eBav3TbSQKa464lZwmaBHTcU=</UserID>
<ValidFrom>2025-05-05T00:00:00</ValidFrom>
<ValidTo>2025-06-03T23:59:59</ValidTo>
<KeyPeriodNo>1526</KeyPeriodNo>
<Revoked>false</Revoked>
<UserDecryptKey xsi:type="KeyContentType">0474370cea5130be205bc3c4075156991f0c90a478c6fdd38a58ab65744f2d03fc40bc7efe01f62ad2edc45abe9e12263e19cf8c0084459264fa3317311c6c33089806c522dadb7e96cdf44aa52af3c3488bbe971d60990e8c9ba052664576a35045d93746dcb8556aff339d965462f09f63a77dc7355dc4c107bb89035f12cad94ad18909431e9ededba01dbcb95d0375c9c68d61d86d83db5cc7466a6d38fdcb6a7cc98eef2feb000b1520e729e8113e85ce8896e89cb3f7b508b8c86ec7232a47d7d052c3df72e00fa6b1b214d2552cab76ddd3d96da56960a73b0aefa7b25e4c47fb248d95f0b2a9de12b15edbbe8516f4cd272cc9a9600cb2ea61ba0d9d60</UserDecryptKey>
<UserSigningKeySSK xsi:type="KeyContentType">40ce38195fd103df2f8fad954adddbf81ea1268f8ecf5b8267b0d5ec088bebd2</UserSigningKeySSK>
<UserPubTokenPVT xsi:type="KeyContentType">047a66e7b062dea6fa55aa964bc3c4b4737f0a0e933bbbd010d43d654c36380f0dbabd3a916c48860737818913f0e6f133d9738c562548d9beb486d5e328eee8a7</UserPubTokenPVT>
</KmsKeySet>
</KmsKeyProv>
</KmsMessage>
</KmsResponse>
